export const TRACE_FORMATS = ['disksim', 'blkparse', 'fio', 'msr', 'spc', 'mqsim', 'alibaba', 'tencent'] as const;

export type TraceFormat = (typeof TRACE_FORMATS)[number];

/** Microseconds since the last wait, or milliseconds since the start. */
export const FIO_WAITS = ['relative-us', 'absolute-ms'] as const;
export type FioWait = (typeof FIO_WAITS)[number];
