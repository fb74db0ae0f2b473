// Matching a device by its node. All of it is in linux/of too.
export { of_device_get_match_data, type of_device_id, of_match_device } from 'linux/of';
