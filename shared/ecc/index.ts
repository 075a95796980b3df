export { applyBurst, type Burst, type Diagnosis, locateBurst, wrongBits } from './burst.js';
export {
  applyChannelBurst,
  channelCheckBytes,
  type ChannelLayout,
  channelSyndromes,
  EVERY_FOURTH_BIT,
  type Four,
  joinChannels,
  NIBBLE_EACH,
  splitChannels,
} from './channels.js';
export { type BitOrder, type BurstCode, defineCode } from './code.js';
export * from './codes.js';
export { checkBytes, checkword, syndrome, withCheckBytes } from './register.js';
