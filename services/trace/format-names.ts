export const TRACE_EXPORTS = ['text', 'jsonl', 'perfetto', 'vcd', 'mermaid'] as const;
export type TraceExport = (typeof TRACE_EXPORTS)[number];
