import { msleep } from 'linux/delay';
import { ATTRIBUTE_GROUPS, DEVICE_ATTR_RW, type device, type device_attribute } from 'linux/device';
import { ENOSPC, ENOSYS } from 'linux/errno';
import {
  type i2c_client,
  i2c_smbus_read_byte_data,
  i2c_smbus_read_i2c_block_data,
  i2c_smbus_write_i2c_block_data,
  module_i2c_driver,
  to_i2c_client,
} from 'linux/i2c';
import { MODULE_DESCRIPTION, MODULE_DEVICE_TABLE, MODULE_LICENSE } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { memcpy } from 'linux/string';
import { array, type Ptr, static_alloc, u8 } from 'linux/types';

const PAGE_BYTES = 8;
const WRITE_MS = 5;

const RECORD = 0x14;
const LONGEST_NAME = 32;

/** Guards the chip and `record`, which is the length and then the name. */
const lock = DEFINE_MUTEX('nametag_lock');
const record = static_alloc(array(u8, 1 + LONGEST_NAME), 'record');

async function eeprom_write(client: i2c_client, address: number, bytes: Ptr, count: number): Promise<number> {
  // begin solution: write it a page at a time. The first and the last may be partial.
  for (let done = 0; done < count; ) {
    const size = Math.min(count - done, PAGE_BYTES - ((address + done) % PAGE_BYTES));
    const error = await i2c_smbus_write_i2c_block_data(client, address + done, size, bytes + done);
    if (error) return error;
    await msleep(WRITE_MS);
    done += size;
  }
  return 0;
  // end solution: return -ENOSYS;
}

async function nametag_probe(client: i2c_client): Promise<number> {
  // begin solution: see whether the chip answers.
  const length = await i2c_smbus_read_byte_data(client, RECORD);
  if (length < 0) return length;
  // end solution
  return 0;
}

async function owner_store(dev: device, _attr: device_attribute, name: Ptr, count: number): Promise<number> {
  if (count > LONGEST_NAME) return -ENOSPC;
  await mutex_lock(lock);
  u8.store(record, count);
  memcpy(record + 1, name, count);
  const error = await eeprom_write(to_i2c_client(dev), RECORD, record, 1 + count);
  mutex_unlock(lock);
  return error || count;
}

async function owner_show(dev: device, _attr: device_attribute, page: Ptr): Promise<number> {
  const client = to_i2c_client(dev);
  await mutex_lock(lock);
  let length = await i2c_smbus_read_byte_data(client, RECORD);
  // A chip that has never been written holds 0xff.
  if (length > LONGEST_NAME) length = 0;
  if (length > 0) length = await i2c_smbus_read_i2c_block_data(client, RECORD + 1, length, page);
  mutex_unlock(lock);
  return length;
}

const nametag_ids = [{ name: 'nametag' }];
MODULE_DEVICE_TABLE('i2c', nametag_ids);

module_i2c_driver({
  driver: { name: KBUILD_MODNAME, dev_groups: ATTRIBUTE_GROUPS([DEVICE_ATTR_RW('owner', owner_show, owner_store)]) },
  id_table: nametag_ids,
  probe: nametag_probe,
});

MODULE_DESCRIPTION("Keeps its owner's name in an EEPROM");
MODULE_LICENSE('GPL');
