import { setup } from 'xstate';
import type { SectorValue } from '../../../../shared/disk/sector.js';
import { MS } from '../../../../shared/sim/time.js';
import type { ArmReport } from '../../../common/drive/arm.js';
import { isCutOff, type ConditionsEvent } from '../../../common/drive/conditions.js';
import { endCommand, sendOn, type FromPort, type Refused } from '../../../common/drive/port.js';
import { unexpected } from '../../../common/unexpected.js';
import { DIA_TRANSFER, SR0 } from '../../codes.js';
import type { DriveFunction, GarbledFunction, ToDrive } from '../../links/dcu-5-cable.js';
import * as answers from './answers.js';
import { ECHOED, FUNCTION_TIME_NS, WITH_STATUS, type Command } from './answers.js';
import * as controls from './controls.js';
import {
  bitsIf,
  hasSeekError,
  isOnCylinder,
  isReady,
  isWriteInhibited,
  losePower,
  type DriveInput,
  type DriveRegisters,
} from './logic-state.js';
import type { ErrorBits } from './model.js';
import * as recording from './recording.js';
import * as transfers from './transfers.js';

export type DriveEvent = FromPort<ToDrive> | Refused<ToDrive> | ArmReport | ConditionsEvent;

type WriteData = Extract<ToDrive, { data: SectorValue }>;
type ErrorName = Exclude<keyof ErrorBits, 'eccShift'>;

/** Assumed: how long write buffer waits for data that never comes. */
const BUFFER_TIMEOUT_NS = 1 * MS;
/** The ports have acted on these before the logic sees them. */
const PORT_FUNCTIONS: readonly string[] = ['select', 'release', 'release-opposite'];

function fn(event: DriveEvent): FromPort<DriveFunction> {
  return event as FromPort<DriveFunction>;
}

/** The guards and actions of the drive's chart. */
export const driveSetup = setup({
  types: {} as { context: DriveRegisters; input: DriveInput; events: DriveEvent },
  guards: {
    isReady: ({ context }) => isReady(context),
    comesTooSoon: ({ context, event }) =>
      context.io.nowNs < context.answeringUntilNs &&
      fn(event).port === context.port &&
      'busOut' in event &&
      !PORT_FUNCTIONS.includes(event.type),
    needsSpindle: ({ context, event }) =>
      'busOut' in event &&
      !PORT_FUNCTIONS.includes(event.type) &&
      !(context.model.answersWithoutReady && event.type === 'select-status'),
    isFunction: ({ event }) => 'busOut' in event,
    isFromSamePort: ({ context, event }) => fn(event).port === context.port,
    isOwnData: ({ context, event }) => fn(event).serial === context.serial && fn(event).port === context.port,
    isOwnArm: ({ context, event }) => (event as ArmReport).arm === context.unit.number,
    namesUnit: ({ context, event }) => controls.unitNamed(context.model, fn(event).busOut) >= 0,
    isLegalHead: ({ context, event }) => fn(event).busOut >> DIA_TRANSFER.HEAD_SHIFT < context.spec.geometry.heads,
    isLegalStatus: ({ context, event }) => fn(event).busOut < context.model.statuses.length,
    isLegalDiagnostic: ({ context, event }) => context.model.diagnostic(context, fn(event).busOut) !== undefined,
    isLegalSeek: ({ context, event }) => controls.isLegalSeek(context, fn(event).busOut),
    isLegalTransfer: ({ context, event }) => transfers.isLegalTransfer(context, fn(event)),
    isSpindleStopped: ({ context }) => context.spindleStopped,
    hasSeekError: ({ context }) => hasSeekError(context),
    canSeek: ({ context, event }) => !context.unit.position.moving && controls.hasCylinder(context, fn(event).busOut),
    isOverlapped: ({ context, event }) => (fn(event).busOut & context.model.seek.overlapped) !== 0,
    restartsProcessors: ({ context }) => context.model.reset.restartNs > 0,
    hasOption: ({ event }, option: number) => (fn(event).busOut & DIA_TRANSFER.OPTION) === option,
    isOnCylinder: ({ context }) => isOnCylinder(context),
    isWriteInhibited: ({ context }) => isWriteInhibited(context),
    isIdFound: ({ context }) => context.physical >= 0,
    hasGoodData: ({ context }) => context.writeData !== null && !context.writeParityError,
    isCableCut: ({ context }) => isCutOff(context.ports.conditions, context.port),
    hasParityError: ({ context }) => context.writeParityError,
    hasData: ({ context }) => context.writeData !== null,
  },
  delays: {
    fieldPassed: ({ context }) => context.endsNs - context.io.nowNs,
    bufferTimeOut: BUFFER_TIMEOUT_NS,
    restOfFunction: ({ context }) => Math.max(context.startedNs + FUNCTION_TIME_NS - context.io.nowNs, 0),
  },
  actions: {
    showReady: ({ context: { ports }, event }) => sendOn(ports, fn(event).port, { type: 'ready' }),
    refuse: ({ context, event }) =>
      answers.refuse(context, fn(event).port, (event.type === 'refused' ? event.command : event) as Command),
    reject: ({ context, event }, error: ErrorName) => answers.reject(context, fn(event), context.model.errors[error]),
    rejectWithStatus: ({ context, event }) => answers.reject(context, fn(event), 0),
    rejectParity: ({ context, event }) => {
      const { badFunctionParity, badBusOutParity } = event as GarbledFunction;
      const { functionParity, busOutParity } = context.model.errors;
      answers.reject(
        context,
        fn(event),
        bitsIf(badFunctionParity, functionParity) | bitsIf(badBusOutParity, busOutParity),
      );
    },
    inhibit: ({ context }, cause: 'protected' | 'off-cylinder') => context.model.inhibit(context, cause),
    giveGeneralStatus: ({ context, event }) =>
      answers.answer(context, fn(event), WITH_STATUS, context.model.generalStatus(context)),
    giveStatus: ({ context, event }) =>
      answers.answer(context, fn(event), WITH_STATUS, context.model.statuses[fn(event).busOut](context)),
    echo: ({ context, event }) => answers.answer(context, fn(event), ECHOED, fn(event).busOut),
    storeEcho: ({ context, event }) => void (context.echoed = fn(event).busOut),
    selectUnit: ({ context, event }) => {
      context.unit = context.units[controls.unitNamed(context.model, fn(event).busOut)];
      context.sensedProtect = context.ports.conditions.writeProtected > 0;
    },
    endMaintenance: ({ context }) => void (context.maintenance = 0),
    selectHead: ({ context, event }) => void (context.head = fn(event).busOut >> DIA_TRANSFER.HEAD_SHIFT),
    runDiagnostic: ({ context, event }) => {
      const { busOut } = fn(event);
      context.model.diagnostic(context, busOut)?.(context);
      answers.answer(context, fn(event), controls.diagnosticLines(busOut), busOut);
    },
    clearFaults: ({ context }) => controls.clearFaults(context),
    restart: ({ context }) => controls.restart(context),
    refuseSeek: ({ context }) => void (context.unit.seekRefused = true),
    startSeek: ({ context, event }) => controls.startSeek(context, fn(event).busOut),
    startReturnToZero: ({ context }) => controls.startReturnToZero(context, 0),
    startRestart: ({ context }) => controls.startReturnToZero(context, context.model.reset.restartNs),

    beginCommand: ({ context, event }) => {
      context.ports.busy = true;
      answers.take(context, fn(event));
    },
    endCommand: ({ context }) => endCommand(context.ports),
    loseFunction: ({ context, event }) => {
      context.errors |= context.model.errors.functionLost;
      context.answerSerial = fn(event).serial;
    },
    failWithStatus: ({ context }) => answers.fail(context, 0),
    echoParameter: ({ context }) => answers.complete(context, ECHOED, context.parameter),
    finishWithStatus: ({ context }) => answers.complete(context, WITH_STATUS, context.model.generalStatus(context)),
    finishRestart: ({ context }) =>
      answers.complete(context, WITH_STATUS | SR0.ERROR_FLAG, context.model.generalStatus(context)),

    beginTransfer: ({ context, event }) => transfers.beginTransfer(context, fn(event).busOut),
    findSector: ({ context }) => transfers.findSector(context),
    timeDataField: ({ context }) => transfers.timeDataField(context),
    timeIdField: ({ context }) => transfers.timeIdField(context),
    timeTrackHeader: ({ context }) => transfers.timeTrackHeader(context),
    failTransfer: ({ context }, error: ErrorName) => transfers.failTransfer(context, context.model.errors[error]),
    readData: ({ context }) => transfers.readData(context),
    readId: ({ context }) => transfers.readId(context),
    readHeader: ({ context }) => transfers.readHeader(context),
    giveBuffer: ({ context, event }) => answers.answerWithPacket(context, fn(event), context.buffer),
    giveSyndromes: ({ context, event }) =>
      answers.answerWithPacket(context, fn(event), transfers.syndromePacket(context)),
    giveVectors: ({ context, event }) => answers.answerWithPacket(context, fn(event), transfers.vectorPacket(context)),
    takeData: ({ context, event }) => {
      context.writeData = (event as WriteData).data;
      context.writeParityError = event.type === 'garbled-data';
    },
    writeData: ({ context }) => recording.writeData(context),
    writeId: ({ context }) => recording.writeId(context),
    writeHeader: ({ context }) => recording.writeHeader(context),
    stopWrite: ({ context }) => recording.stopWrite(context),
    losePower: ({ context }) => losePower(context),
    unexpected,
    writeBuffer: ({ context }) => void (context.buffer = context.writeData as SectorValue),
  },
});
