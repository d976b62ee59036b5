/* Node.js's `EventEmitter`, which a pino logger is, for an entry that also runs where there is none. */

export type EventName = string | symbol;
export type Listener = (...args: never[]) => unknown;

export interface Subscription {
  readonly event: EventName;
  readonly listener: Listener;
  readonly once: boolean;
}

export interface Subscriptions {
  /** Replaced at each change, so that a listener may subscribe or leave while it is called. */
  listeners: readonly Subscription[];
  mostListeners?: number;
}

export abstract class Emitter {
  abstract readonly state: { readonly family: Subscriptions };

  on(event: EventName, listener: Listener): this {
    return subscribe(this, { event, listener, once: false }, false);
  }

  addListener(event: EventName, listener: Listener): this {
    return this.on(event, listener);
  }

  once(event: EventName, listener: Listener): this {
    return subscribe(this, { event, listener, once: true }, false);
  }

  prependListener(event: EventName, listener: Listener): this {
    return subscribe(this, { event, listener, once: false }, true);
  }

  prependOnceListener(event: EventName, listener: Listener): this {
    return subscribe(this, { event, listener, once: true }, true);
  }

  off(event: EventName, listener: Listener): this {
    const last = subscribed(this, event).findLast((one) => one.listener === listener);
    return unsubscribe(this, (one) => one === last);
  }

  removeListener(event: EventName, listener: Listener): this {
    return this.off(event, listener);
  }

  removeAllListeners(event?: EventName): this {
    return unsubscribe(this, (one) => event === undefined || one.event === event);
  }

  emit(event: EventName, ...args: unknown[]): boolean {
    const called = subscribed(this, event);
    unsubscribe(this, (one) => one.once && one.event === event);
    for (const { listener } of called) listener.apply(this, args as never[]);
    return called.length > 0;
  }

  listeners(event: EventName): ((...args: unknown[]) => void)[] {
    return subscribed(this, event).map(({ listener }) => listener as (...args: unknown[]) => void);
  }

  rawListeners(event: EventName): ((...args: unknown[]) => void)[] {
    return this.listeners(event);
  }

  listenerCount(event: EventName): number {
    return subscribed(this, event).length;
  }

  eventNames(): EventName[] {
    return [...new Set(this.state.family.listeners.map(({ event }) => event))];
  }

  setMaxListeners(count: number): this {
    this.state.family.mostListeners = count;
    return this;
  }

  getMaxListeners(): number {
    return this.state.family.mostListeners ?? Number.POSITIVE_INFINITY;
  }
}

function subscribed({ state }: Emitter, event: EventName): Subscription[] {
  return state.family.listeners.filter((one) => one.event === event);
}

function subscribe<Self extends Emitter>(emitter: Self, subscription: Subscription, isFirst: boolean): Self {
  const { family } = emitter.state;
  family.listeners = isFirst ? [subscription, ...family.listeners] : [...family.listeners, subscription];
  return emitter;
}

function unsubscribe<Self extends Emitter>(emitter: Self, leaves: (subscription: Subscription) => boolean): Self {
  const { family } = emitter.state;
  family.listeners = family.listeners.filter((one) => !leaves(one));
  return emitter;
}
