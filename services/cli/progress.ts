import type { SingleBar } from 'cli-progress';

const STEPS = 1000;

/** Runs `work` with a progress bar on standard error, if that is a terminal. The bar appears at the first report. */
export async function withProgress<T>(
  label: string,
  work: (onProgress?: (share: number) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const { default: progress } = await import('cli-progress');
  let bar: SingleBar | undefined;
  try {
    return await work((share) => {
      if (!bar) {
        const format = `${label} {bar} {percentage}%, {eta_formatted} left`;
        bar = new progress.SingleBar(
          { format, stream: process.stderr, clearOnComplete: true, linewrap: true, etaBuffer: 100 },
          progress.Presets.shades_classic,
        );
        bar.start(STEPS, 0);
      }
      bar.update(share * STEPS);
    });
  } finally {
    bar?.stop();
  }
}
