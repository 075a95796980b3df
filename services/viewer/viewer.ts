import { once } from 'node:events';
import { Player, type PlayerOptions } from './player.js';
import { servePage } from './session.js';
import { Site } from './site.js';
import type { Source } from './sources/source.js';

export interface ViewerOptions extends PlayerOptions {
  readonly port: number;
  readonly signal: AbortSignal;
  onListening(url: string): void;
}

/** Serves the viewer until `signal` aborts, and then throws its reason. It closes the source. */
export async function serveViewer(source: Source, options: ViewerOptions): Promise<void> {
  const { port, signal } = options;
  const player = new Player(source, options);
  let site: Site | undefined;
  try {
    site = new Site('viewer', (socket) => servePage(socket, player));
    options.onListening(await site.listen(port));
    if (!signal.aborted) await once(signal, 'abort');
    signal.throwIfAborted();
  } finally {
    await site?.close();
    player.close();
  }
}
