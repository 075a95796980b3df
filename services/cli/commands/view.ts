import type { Command } from 'commander';

/** Not built yet, so the command is unknown. */
export function addViewCommand(_program: Command): void {}
