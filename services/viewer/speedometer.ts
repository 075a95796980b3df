import { MS } from '../../shared/sim/time.js';
import type { Speed } from './protocol.js';

const WINDOW_MS = 1000;

/** Measures the speed that playing achieves, where that is less than was asked for. */
export class Speedometer {
  shortSpeed: number | null = null;
  private window = { fromMs: 0, fromNs: 0, wasBehind: false };

  reset(nowNs: number): void {
    this.shortSpeed = null;
    this.window = { fromMs: performance.now(), fromNs: nowNs, wasBehind: false };
  }

  measure(nowNs: number, asked: Speed, isBehind: boolean): void {
    const { window } = this;
    const elapsedMs = performance.now() - window.fromMs;
    window.wasBehind ||= isBehind;
    if (elapsedMs < WINDOW_MS) return;
    const speed = (nowNs - window.fromNs) / (elapsedMs * MS);
    const isShort = asked === 'max' ? speed > 0 : window.wasBehind && speed < 0.9 * asked;
    this.reset(nowNs);
    if (isShort) this.shortSpeed = speed;
  }
}
