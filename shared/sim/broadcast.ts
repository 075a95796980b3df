import { Observable, Subscription, type Observer, type Subscriber } from 'rxjs';

export type Listener<T> = Pick<Subscriber<T>, 'next'> & Partial<Pick<Subscriber<T>, 'complete'>>;
type Next<T> = (value: T) => void;

/**
 * RxJS catches a subscriber's exception and throws it later, from a timer. A checker that failed would then leave a
 * result that looks good. So a function that subscribes here is called directly, and its exception ends the run.
 */
class DirectObservable<T> extends Observable<T> {
  constructor(private readonly listen: (listener: Listener<T>) => () => void) {
    super(listen);
  }

  override subscribe(
    observer?: Partial<Observer<T>> | Next<T> | null,
    error?: ((error: unknown) => void) | null,
    complete?: (() => void) | null,
  ): Subscription {
    if (typeof observer !== 'function') return super.subscribe(observer ?? undefined);
    if (error || complete) return super.subscribe(observer, error, complete);
    return new Subscription(this.listen({ next: observer }));
  }
}

/** The same values with RxJS's usual handling of exceptions, so that a user's subscriber cannot disturb the run. */
export function isolated<T>(source$: Observable<T>): Observable<T> {
  return new Observable((subscriber) => source$.subscribe(subscriber));
}

/**
 * The source of a hot RxJS observable. A `Subject` would do, but its `next` makes a closure and an iterator for every
 * value, which is a tenth of the time of a request.
 */
export class Broadcast<T> {
  /** Replaced, never changed, so that one may come or go while a value is handed round. */
  listeners: readonly Listener<T>[] = [];

  readonly values$: Observable<T> = new DirectObservable<T>((listener) => {
    this.setListeners([...this.listeners, listener]);
    return () => this.setListeners(this.listeners.filter((other) => other !== listener));
  });

  constructor(private readonly onChange?: () => void) {}

  get observed(): boolean {
    return this.listeners.length > 0;
  }

  next(value: T): void {
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) listeners[i].next(value);
  }

  complete(): void {
    for (const listener of this.listeners) listener.complete?.();
  }

  private setListeners(listeners: readonly Listener<T>[]): void {
    this.listeners = listeners;
    this.onChange?.();
  }
}
