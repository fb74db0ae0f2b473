// The chips on I2C bus 1: a 24C02 EEPROM and an LM75 temperature sensor. docs/hardware.md is their data sheet.
import { EINVAL } from 'linux/errno';
import { now } from '../../core/clock';
import { BUILT_IN } from '../base/registry';
import { add_model } from './model';

const EEPROM_BYTES = 256;
const PAGE_BYTES = 8;
/** Nanoseconds. */
const WRITE_CYCLE = 5_000_000;

/** `written` has the bytes that differ from an erased chip's, and `page` those that the stop will write. */
const eeprom = {
  written: new Map<number, number>(),
  page: new Map<number, number>(),
  address: 0,
  wants_address: false,
  busy_until: 0,
};

add_model(
  {
    name: '24c02',
    i2c_address: 0x50,
    i2c_start(is_read) {
      eeprom.wants_address = !is_read;
      eeprom.page.clear();
      return now() >= eeprom.busy_until;
    },
    i2c_write(byte) {
      const { address, wants_address } = eeprom;
      if (!wants_address) eeprom.page.set(address, byte);
      eeprom.address = wants_address ? byte : address - (address % PAGE_BYTES) + ((address + 1) % PAGE_BYTES);
      eeprom.wants_address = false;
      return true;
    },
    i2c_read() {
      const { address } = eeprom;
      eeprom.address = (address + 1) % EEPROM_BYTES;
      return eeprom.written.get(address) ?? 0xff;
    },
    i2c_stop() {
      if (eeprom.page.size > 0) eeprom.busy_until = now() + WRITE_CYCLE;
      for (const [address, byte] of eeprom.page) eeprom.written.set(address, byte);
      eeprom.page.clear();
    },
  },
  BUILT_IN,
);

const [TEMPERATURE, CONFIGURATION, LOWER_LIMIT, UPPER_LIMIT] = [0, 1, 2, 3];
const SHUT_DOWN = 0x01;
const HALF_DEGREES = 0xff80;

/** The configuration is kept in the high byte of its word. `position` counts the bytes of a message. */
const sensor = { millidegrees: 25_000, words: [0x1900, 0, 0x4b00, 0x5000], pointer: 0, position: 0, is_alert: false };

add_model(
  {
    name: 'lm75',
    i2c_address: 0x48,
    i2c_start() {
      sensor.position = 0;
      return true;
    },
    i2c_write(byte) {
      const { words, pointer } = sensor;
      const position = sensor.position++;
      if (position === 0) sensor.pointer = byte & 3;
      else if (pointer === TEMPERATURE || position > (pointer === CONFIGURATION ? 1 : 2)) return false;
      else words[pointer] = (position === 1 ? byte << 8 : words[pointer] | byte) & HALF_DEGREES;
      return true;
    },
    i2c_read() {
      const is_low = sensor.position++ % 2 === 1 && sensor.pointer !== CONFIGURATION;
      return (sensor.words[sensor.pointer] >> (is_low ? 0 : 8)) & 0xff;
    },
    i2c_stop: measure,
    controls: {
      temperature: {
        show: () => String(sensor.millidegrees),
        store(text) {
          if (!/^-?\d+$/.test(text) || Number(text) < -55_000 || Number(text) > 125_000) return -EINVAL;
          sensor.millidegrees = Number(text);
          measure();
          return 0;
        },
      },
      alert: { show: () => String(Number(sensor.is_alert)) },
    },
  },
  BUILT_IN,
);

function measure(): void {
  const { words } = sensor;
  if ((words[CONFIGURATION] >> 8) & SHUT_DOWN) return;
  words[TEMPERATURE] = (Math.floor(sensor.millidegrees / 500) << 7) & HALF_DEGREES;
  const signed = (register: number): number => words[register] << 16;
  if (signed(TEMPERATURE) > signed(UPPER_LIMIT)) sensor.is_alert = true;
  else if (signed(TEMPERATURE) < signed(LOWER_LIMIT)) sensor.is_alert = false;
}
