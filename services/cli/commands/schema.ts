import type { Command } from 'commander';

async function print(): Promise<void> {
  const { scenarioSchema } = await import('../../scenario/schema.js');
  process.stdout.write(`${JSON.stringify(scenarioSchema(), null, 2)}\n`);
}

export function addSchemaCommand(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of a scenario, for editors')
    .option('--json', 'the same, since it is JSON already')
    .action(print);
}
