import ts from 'typescript';
import { createSimulation, models, parseScenario } from '../../index.js';
import { createProgram } from '../../services/cli/program.js';
import { packagePath } from '../../shared/package.js';

/** What programs can rely on, as a list of lines. A line may be added, but never changed or removed. */

/** Shown whole elsewhere, or free to follow the model. */
const OPAQUE = new Set(['Observation', 'EndedRequest', 'machines']);
const DEPTH = 3;

function libraryLines() {
  const entry = packagePath('index.ts');
  const { config } = ts.readConfigFile(packagePath('tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, packagePath());
  const program = ts.createProgram([entry], { ...options, incremental: false, tsBuildInfoFile: undefined });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const symbols = new Map(exported.map((symbol) => [symbol.name, checker.getAliasedSymbol(symbol)]));
  const isOurs = (symbol) =>
    !symbol.declarations?.some((node) => node.getSourceFile().fileName.includes('node_modules'));

  function linesOf(name, type, depth) {
    // A line for each member of a union, so that one more is no break.
    if (type.isUnion()) return type.types.flatMap((member) => linesOf(name, member, depth));
    const [signature] = type.getCallSignatures();
    if (signature) {
      const parameters = signature.parameters.map((parameter, index) => {
        const isOptional = checker.isOptionalParameter(parameter.valueDeclaration);
        const accepted = checker.getNonNullableType(checker.getTypeOfSymbol(parameter));
        return `${name} argument ${index + 1}${isOptional ? '?' : ''}: ${checker.typeToString(accepted)}`;
      });
      return [...parameters, `${name} gives ${checker.typeToString(signature.getReturnType())}`];
    }
    const isNamed = depth > 0 && symbols.has((type.aliasSymbol ?? type.symbol)?.name);
    const members = type.flags & ts.TypeFlags.StructuredType ? type.getProperties().filter(isOurs) : [];
    if (isNamed || depth === DEPTH || members.length === 0) return [`${name}: ${checker.typeToString(type)}`];
    return members.flatMap((member) => linesOf(`${name}.${member.name}`, checker.getTypeOfSymbol(member), depth + 1));
  }

  return [...symbols].flatMap(([name, symbol]) => {
    if (OPAQUE.has(name)) return [name];
    const isType = symbol.flags & ts.SymbolFlags.Type;
    return linesOf(name, isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol), 0);
  });
}

function commandLines() {
  return createProgram().commands.flatMap((command) => [
    ...command.registeredArguments.map(
      ({ required }, n) => `spindle ${command.name()} argument ${n + 1}${required ? '' : '?'}`,
    ),
    ...command.options
      .filter(({ hidden }) => !hidden)
      .flatMap(({ long, short, required, argChoices = [required ? 'VALUE' : ''] }) =>
        [long, short]
          .filter(Boolean)
          .flatMap((flag) => argChoices.map((value) => `spindle ${command.name()} ${flag} ${value}`.trim())),
      ),
  ]);
}

function hardwareLines() {
  return Object.entries(models()).flatMap(([type, { kind, options }]) => {
    const lines = [`${kind} ${type}`, ...options.map((key) => `${kind} ${type} key ${key}`)];
    if (kind !== 'host') return lines;
    const { commands } = createSimulation(parseScenario({ hosts: { host: { type } } })).command('help');
    return [...lines, ...commands.split('\n').map((usage) => `host ${type} console ${usage}`)];
  });
}

export function surface() {
  return [
    ...new Set([...libraryLines().map((line) => `library ${line}`), ...commandLines(), ...hardwareLines()]),
  ].sort();
}
