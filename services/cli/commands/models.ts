import type { Command } from 'commander';
import { InputError } from '../../../shared/errors.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';

async function list(type: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const { models } = await import('../../../machines/models.js');
  const { catalogueOf, modelPage } = await import('../catalogue.js');
  const all = models();
  const name = type?.toLowerCase();
  if (name !== undefined && !Object.hasOwn(all, name))
    throw new InputError(`There is no model ${quoted(name)}; ${suggestion(name, Object.keys(all))}`);
  if (json) process.stdout.write(`${JSON.stringify(name === undefined ? all : { [name]: all[name] }, null, 2)}\n`);
  else process.stdout.write(name === undefined ? catalogueOf(all) : modelPage(name, all[name]));
}

export function addModelsCommand(program: Command): void {
  program
    .command('models')
    .description('the hardware catalogue')
    .argument('[type]', 'one model, as dd-49')
    .option('--json', 'print an object keyed by type')
    .action(list);
}
