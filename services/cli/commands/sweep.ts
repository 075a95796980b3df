import type { Command } from 'commander';

/** Not built yet, so the command is unknown. */
export function addSweepCommand(_program: Command): void {}
