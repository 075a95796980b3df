import type { Mailbox } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import type { FromFormatter, StatusMessage } from '../links/user-bus.js';

/** What the drivers see of a host adapter. Its chart is in `host/adapter.ts`. */

/** `power` has the formatter from the loss of power until the end of BITE. */
export type Issuer = 'console' | 'driver' | 'power';

/** What the adapter tells the drivers' dispatcher. */
export type AdapterReport =
  | { readonly type: 'completed'; readonly status: number }
  /** A driver's read or write has moved this many words so far. */
  | { readonly type: 'moved'; readonly words: number }
  /** An unsolicited status is on offer; the formatter is free again; SYSINT/ or a loss of power has reset it. */
  | { readonly type: 'offered' | 'freed' | 'reset' };

/** A host adapter's registers. */
export interface Adapter {
  /** The interface lines of 4.2, true when active. STATUS/ is active while there is an `offer`. */
  ready: boolean;
  input: boolean;
  lastWord: boolean;
  offer: StatusMessage | null;
  /** Whose command has not yet had its status taken. */
  issuer: Issuer | null;
  /** Where the last command's data begins, and how many words of it have moved. */
  address: number;
  words: number;
  /** The attention bits of the latest status word that had them. */
  attention: number;
  /** How many commands and resets have come from outside the drivers. */
  consoleCommands: number;
  /** A bit for each unit that BITE or the console has released since its driver reserved it. */
  releasedUnits: number;
  dispatcher: Mailbox<AdapterReport> | null;
}

export interface Issue {
  readonly type: 'issue';
  readonly issuer: Issuer;
  readonly word: number;
  readonly address: number;
  readonly queuedNs: number;
}

export type AdapterEvent = FromFormatter | Issue | { readonly type: 'take-status' | 'initialize' } | PowerEvent;
