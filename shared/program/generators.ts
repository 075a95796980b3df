import type { AnyNode, FunctionDeclaration, FunctionExpression } from 'acorn';

/**
 * esbuild lowers `async function f(a) { … }` to `function f(a) { return __async(this, null, function* () { … }); }`, and
 * V8 takes microseconds to set up each call's new generator function. These insertions make a declaration keep its first
 * one, and pass it the arguments. They are on lines that hold none of the user's statements.
 */

export type Insertion = [at: number, text: string];

function loweredParts({ body: { body } }: FunctionDeclaration): [args: AnyNode, FunctionExpression] | undefined {
  const call = body.length === 1 && body[0].type === 'ReturnStatement' ? body[0].argument : undefined;
  if (call?.type !== 'CallExpression' || call.callee.type !== 'Identifier' || call.callee.name !== '__async')
    return undefined;
  const [, args, generator] = call.arguments;
  const isLowered = args?.type === 'Literal' && generator?.type === 'FunctionExpression' && generator.generator;
  return isLowered ? [args, generator] : undefined;
}

function keepGenerator(node: AnyNode): Insertion[] {
  if (node.type !== 'FunctionDeclaration' || node.id === null) return [];
  const parts = loweredParts(node);
  const names = node.params.flatMap((param) => (param.type === 'Identifier' ? param.name : []));
  if (!parts || names.length < node.params.length || parts[1].params.length > 0) return [];
  const [[args, generator], kept] = [parts, `$spindleGenerator${node.start}`];
  return [
    [node.start, `var ${kept};`],
    [args.end, `??[${names}]`],
    [generator.start, `${kept}??=`],
    [generator.body.start - ') '.length, names.join()],
  ];
}

/** For the declarations that `node` holds directly. Only in a function's body do they have the scope of a `var`. */
export function keptGenerators(node: AnyNode): Insertion[] {
  if (node.type === 'Program') return node.body.flatMap(keepGenerator);
  const isFunction = /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/.test(node.type);
  const { body } = node as FunctionExpression;
  return isFunction && body.type === 'BlockStatement' ? body.body.flatMap(keepGenerator) : [];
}

/** Puts our `Promise.run`, which makes no closures, in the place of the bundler's `__async`. */
export function ownRunner(helper: AnyNode): Insertion[] {
  const { id, init } = helper.type === 'VariableDeclaration' ? helper.declarations[0] : {};
  return id?.type === 'Identifier' && id.name === '__async' && init ? [[init.start, '1?Promise.run:']] : [];
}
