import { octal } from '../../shared/text/numbers.js';
import { PARALLEL_HEAD_REGISTERS } from '../common/parallel-head-drive/register-table.js';
import { registerTable, withBits } from '../common/register-table.js';
import { SR0 } from './codes.js';
import { dcu4ChannelMachine } from './controller/dcu-4/channel.js';
import { dcu5ChannelMachine } from './controller/dcu-5/channel.js';
import { dcu5DriveMachine } from './drive/dcu-5/logic.js';

export const REGISTER_TABLES = [
  registerTable(dcu4ChannelMachine, (channel) => ({
    Busy: channel.busy,
    Done: channel.done,
    'Interrupt Enable': channel.interruptEnabled,
    'Local Memory Address': octal(channel.address),
    'Status Response': octal(channel.status),
  })),
  registerTable(dcu5ChannelMachine, (channel) => ({
    Busy: channel.busy,
    Done: channel.done,
    'Interrupt Enable': channel.interruptEnabled,
    'Local Memory Address 0': octal(channel.address[0]),
    'Local Memory Address 1': octal(channel.address[1]),
    'Status Register 1': octal(channel.status1),
    'Status Register 0': withBits(channel.status0, octal(channel.status0), SR0),
  })),
  registerTable(dcu5DriveMachine, (drive) => ({
    'General status': octal(drive.model.generalStatus(drive)),
    Cylinder: octal(drive.unit.position.cylinder, 4),
    'Head group': octal(drive.head, 1),
  })),
  PARALLEL_HEAD_REGISTERS,
];
