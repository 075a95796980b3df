// esbuild makes a module lazy if any lazily imported one needs it, and that turns its constants into variables, which V8
// cannot fold into optimised code. So the code is first split into chunks, and those that load at the start are kept
// out of the lazy ones' imports. The simulation runs 7% faster for it.
import { basename } from 'node:path';
import { build } from 'esbuild';

const SHARED = 'eagerChunks';

/** A chunk and all that it imports statically. */
function eagerFrom(name, outputs, found = new Set()) {
  found.add(name);
  for (const { path, kind, external } of outputs.get(name).imports) {
    if (kind === 'import-statement' && !external && !found.has(basename(path)))
      eagerFrom(basename(path), outputs, found);
  }
  return found;
}

function chunksPlugin(texts, eager) {
  return {
    name: 'chunks',
    setup(plugin) {
      plugin.onResolve({ filter: /^\.\// }, ({ path, importer, namespace }) => {
        const isShared = namespace === 'chunk' && !eager.has(importer) && eager.has(basename(path));
        return { path: basename(path), namespace: isShared ? 'shared' : 'chunk' };
      });
      plugin.onLoad({ filter: /./, namespace: 'chunk' }, ({ path }) => ({ contents: texts.get(path) }));
      plugin.onLoad({ filter: /./, namespace: 'shared' }, ({ path }) => ({
        contents: `module.exports = ${SHARED}[${JSON.stringify(path)}];`,
      }));
    },
  };
}

/** Bundles `entry` as one file, with `options`, and gives the files that went into it. `banner.js` must open a scope. */
export async function flatBundle(entry, { outfile, banner, ...options }) {
  const { absWorkingDir, platform, target, mainFields, conditions, alias, plugins, logLevel } = options;
  const { metafile, outputFiles } = await build({
    ...{ absWorkingDir, platform, target, mainFields, conditions, alias, plugins, logLevel },
    entryPoints: { entry },
    outdir: 'chunks',
    format: 'esm',
    bundle: true,
    splitting: true,
    metafile: true,
    write: false,
  });
  const outputs = new Map(Object.entries(metafile.outputs).map(([path, output]) => [basename(path), output]));
  const texts = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  const eager = eagerFrom('entry.js', outputs);
  const shares = [...eager].map((name, n) => `import * as c${n} from './${name}'; ${SHARED}['${name}'] = c${n};`);
  await build({
    ...options,
    outfile,
    banner: { js: `${banner.js} const ${SHARED} = {};` },
    stdin: { contents: shares.join('\n') },
    plugins: [chunksPlugin(texts, eager)],
  });
  return Object.keys(metafile.inputs);
}
