import type { Mailbox, Port } from '../../../shared/sim/actor.js';
import type { Flags, FromController, Reply, ToController } from '../links/bus.js';

/** The 6120's end of the bus, which the console and the device handler share. */
export interface Processor {
  readonly bus: Port<ToController>;
  /** As last heard from the controller. */
  readonly flags: Flags;
  /** The device handler, if a workload needs one. */
  handler: Mailbox<FromController> | null;
  /** The answer to the console's instruction, once it has come. */
  consoleReply: Reply | null;
}
