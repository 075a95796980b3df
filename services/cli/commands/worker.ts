import { Option, type Command } from 'commander';
import { InputError } from '../../../shared/errors.js';
import { interruptible } from '../exit.js';
import { withServerFlags } from '../flags.js';
import { JOB_KINDS } from '../job-kinds.js';

interface WorkerFlags {
  readonly nats?: string;
  readonly natsCreds?: string;
  readonly allowPrograms?: boolean;
  /** How Spindle starts its own processes and threads. */
  readonly child?: boolean;
  readonly heartbeat?: boolean;
}

async function work({ nats, natsCreds, allowPrograms, child, heartbeat }: WorkerFlags): Promise<void> {
  if (child) return (await import('../../cluster/worker/child.js')).runChild(JOB_KINDS);
  if (heartbeat) return (await import('../../cluster/session/heartbeat.js')).runHeartbeatThread();
  if (nats === undefined) throw new InputError('A worker needs --nats URL: the server through which it is offered');
  const access = (await import('../../../shared/bus/access.js')).accessOf({ nats, natsCreds });
  const { runDaemon } = await import('../../cluster/worker/daemon.js');
  await interruptible((signal) =>
    runDaemon({
      access,
      kinds: JOB_KINDS,
      allowsPrograms: allowPrograms === true,
      signal,
      announce: (line) => process.stdout.write(`${line}\n`),
      log: (line) => process.stderr.write(`${line}\n`),
    }),
  );
}

export function addWorkerCommand(program: Command): void {
  withServerFlags(program.command('worker').description('offer one core of this machine to runs and sweeps'))
    .option('--allow-programs', 'take jobs with programs; anyone admitted to the server can then run code here')
    .addOption(new Option('--child').hideHelp())
    .addOption(new Option('--heartbeat').hideHelp())
    .addHelpText(
      'after',
      '\nSecrets come from the environment: SPINDLE_NATS_TOKEN, or SPINDLE_NATS_USER and SPINDLE_NATS_PASSWORD.' +
        '\nFor TLS, use a tls:// URL, and name PEM files in SPINDLE_NATS_CA, SPINDLE_NATS_CERT and SPINDLE_NATS_KEY.',
    )
    .action(work);
}
