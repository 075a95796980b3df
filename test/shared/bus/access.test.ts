import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accessOf } from '../../../shared/bus/access.js';
import { linkOfSubject, runSubjects } from '../../../shared/bus/subjects.js';
import { InputError } from '../../../shared/errors.js';
import { scratch } from '../../support/cli.js';

describe('the way to a server', () => {
  it.each([
    ['example', { host: 'example', port: 4222 }],
    ['nats://[::1]:5/', { host: '[::1]', port: 5 }],
    ['TLS://example:7', { host: 'example', port: 7, tls: {} }],
    ['nats://to/k#en@example', { host: 'example', port: 4222, token: 'to/k#en' }],
    ['nats://ann:p%40ss:w@rd@example:1', { host: 'example', port: 1, user: 'ann', pass: 'p@ss:w@rd' }],
  ])('is read from %s', (nats, access) => expect(accessOf({ nats }, {})).toEqual(access));

  it('takes secrets from the environment, unless the URL has some', () => {
    const env = { SPINDLE_NATS_USER: 'ann', SPINDLE_NATS_PASSWORD: 'word' };
    expect(accessOf({ nats: 'example' }, env)).toMatchObject({ user: 'ann', pass: 'word' });
    expect(accessOf({ nats: 'example' }, { SPINDLE_NATS_TOKEN: 'token\n' }).token).toBe('token');
    expect(accessOf({ nats: 'token@example' }, env)).toEqual({ host: 'example', port: 4222, token: 'token' });
  });

  it.each([
    '',
    'http://hush@example',
    'nats://ann:hush',
    'nats://hush@example:70000',
    'nats://hush@',
    'nats://a,nats://b',
  ])('refuses %j without repeating it', (nats) => {
    const wanted = new InputError('--nats must be one URL, as nats://HOST:4222 or tls://HOST:4222');
    expect(() => accessOf({ nats }, {})).toThrow(wanted);
  });

  it('refuses files that are missing or of another kind, without quoting them', () => {
    const folder = scratch({ other: 'hush', pem: '-----BEGIN CERTIFICATE-----' });
    const [other, pem, missing] = ['other', 'pem', 'missing'].map((name) => join(folder, name));
    const nats = 'example';
    expect(() => accessOf({ nats, natsCreds: missing }, {})).toThrow(
      `--nats-creds cannot read ${missing}: no such file`,
    );
    expect(() => accessOf({ nats, natsCreds: other }, {})).toThrow(/^(?!.*hush).*is not a NATS credentials file/);
    expect(() => accessOf({ nats }, { SPINDLE_NATS_CA: other })).toThrow(`SPINDLE_NATS_CA: ${other} is not a PEM file`);
    expect(() => accessOf({ nats }, { SPINDLE_NATS_KEY: '-----BEGIN hush' })).toThrow(/^(?!.*hush).*cannot read/);
    expect(() => accessOf({ nats }, { SPINDLE_NATS_CERT: pem })).toThrow('Set both');
  });
});

it("tells links' subjects from Spindle's own", () => {
  const { link, markers, toWorker, join } = runSubjects('00ff');
  expect(linkOfSubject(link('cable.dcu.disk.a'))).toEqual({ runId: '00ff', link: 'cable.dcu.disk.a' });
  expect([markers(0), toWorker('1'), join, 'spindle._workers'].map(linkOfSubject)).toEqual(Array(4).fill(undefined));
});
