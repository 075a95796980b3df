import { Observable, type Subscriber } from 'rxjs';

/**
 * The source of a hot RxJS observable. A `Subject` would do, but its `next` makes a closure and an iterator for every
 * value, which is a tenth of the time of a request.
 */
export class Broadcast<T> {
  private subscribers: readonly Subscriber<T>[] = [];

  readonly values$ = new Observable<T>((subscriber) => {
    this.subscribers = [...this.subscribers, subscriber];
    return () => void (this.subscribers = this.subscribers.filter((other) => other !== subscriber));
  });

  get observed(): boolean {
    return this.subscribers.length > 0;
  }

  next(value: T): void {
    const { subscribers } = this;
    for (let i = 0; i < subscribers.length; i++) subscribers[i].next(value);
  }

  complete(): void {
    for (const subscriber of this.subscribers) subscriber.complete();
  }
}
