import { webSocket, type WebSocketSubject } from 'rxjs/webSocket';

/** The socket back to the command that served this page. The page's own address has the token. */
export function connect<Message>(): WebSocketSubject<Message> {
  return webSocket<Message>(`ws://${location.host}/socket${location.search}`);
}
