// Dates, and the names of the clocks.
import type { time64_t } from 'linux/time64';

export * from 'linux/timekeeping';

/** The clock of `ktime_get_real`. */
export const CLOCK_REALTIME = 0;
/** The clock of `ktime_get`. */
export const CLOCK_MONOTONIC = 1;
/** The clock of `ktime_get_boottime`. */
export const CLOCK_BOOTTIME = 7;

/** A date. Years count from 1900; months, days of the week (from Sunday) and days of the year count from 0. */
export interface tm {
  tm_sec: number;
  tm_min: number;
  tm_hour: number;
  tm_mday: number;
  tm_mon: number;
  tm_year: number;
  tm_wday: number;
  tm_yday: number;
}

/** Stores the date at some seconds since 1970, in a zone `offset` seconds east of UTC. Start from `{} as tm`. */
export function time64_to_tm(seconds: time64_t, offset: number, result: tm): void {
  const date = new Date((seconds + offset) * 1000);
  if (Number.isNaN(date.getTime()))
    throw new RangeError(`time64_to_tm(): ${seconds} is not within 273,000 years of 1970`);
  const new_year = new Date(0).setUTCFullYear(date.getUTCFullYear());
  Object.assign(result, {
    tm_sec: date.getUTCSeconds(),
    tm_min: date.getUTCMinutes(),
    tm_hour: date.getUTCHours(),
    tm_mday: date.getUTCDate(),
    tm_mon: date.getUTCMonth(),
    tm_year: date.getUTCFullYear() - 1900,
    tm_wday: date.getUTCDay(),
    tm_yday: Math.floor((date.getTime() - new_year) / 86_400_000),
  });
}

/** The seconds since 1970 at a date in UTC. The year is whole, and months count from 1. */
export function mktime64(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): time64_t {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000 + (hour * 60 + minute) * 60 + second;
}
