import { parseHTML } from 'linkedom/worker';

export const { document } = parseHTML('<!doctype html><html><body></body></html>');
