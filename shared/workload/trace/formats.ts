export const TRACE_FORMATS = ['disksim', 'blkparse', 'fio', 'msr', 'spc', 'mqsim', 'alibaba', 'tencent'] as const;

export type TraceFormat = (typeof TRACE_FORMATS)[number];
