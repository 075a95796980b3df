import type { Command } from 'commander';

/** Not built yet, so the command is unknown. */
export function addTraceCommand(_program: Command): void {}
