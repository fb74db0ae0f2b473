import { itLogs } from './cases.ts';

itLogs({
  masks: [
    `function init() {
      pr_info('%x %x %llx %llx %x %x\\n', BIT(31), GENMASK(11, 4), GENMASK_ULL(63, 40), BIT_MASK(65), upper_32_bits(-1n), lower_32_bits(2 ** 40 + 5));
      pr_info('%x %x %llx\\n', FIELD_GET(0xf << 28, 0xa0000001), FIELD_PREP(GENMASK(7, 4), 0x15), FIELD_GET(GENMASK_ULL(47, 40), 0x123456789abcn));
      pr_info('%d %d %d %d %d %d %d\\n', ffs(0), ffs(1 << 31), fls(255), fls64(1n << 63n), __ffs(96), ffz(7), hweight32(-1));
      pr_info('%x %x %x %d\\n', rol32(0x80000001, 4), ror32(0x80000001, 4), rol32(5, 0), sign_extend32(0x80, 7));
      for (const wrong of [() => BIT(32), () => GENMASK(0, 7), () => FIELD_GET(5, 0)])
        try { wrong(); } catch (error) { pr_info('%s\\n', (error as Error).message); }
      return 0;
    }`,
    [
      '80000000 ff0 ffffff0000000000 2 ffffffff 5',
      'a 50 12',
      '0 32 8 64 5 3 32',
      '18 18000000 5 -128',
      'BIT(32): its bits are 0 to 31. BIT_ULL() gives a bigint',
      'GENMASK(0, 7): the high bit comes first',
      'the mask 0x5 is not one run of bits',
    ],
  ],
  arithmetic: [
    `function init() {
      let count = min(3, 4);
      count = max(count, 9);
      pr_info('%d %d %d %d %d %lld\\n', count, clamp(-1, 0, 5), clamp(9, 0, 5), min3(4, 2, 3), min_not_zero(0, 7), max(1n, 2n));
      pr_info('%d %d %d %lld\\n', min_t(u32, -1, 5), min_t(s32, -1, 5), max_t(u8, 256, 1), clamp_t(u64, -1, 0, 9));
      pr_info('%d %d %d %d\\n', DIV_ROUND_UP(9, 4), DIV_ROUND_CLOSEST(-5, 2), DIV_ROUND_CLOSEST(4, 3), ARRAY_SIZE(array(u32, 6)));
      pr_info('%d %d %d %d %d\\n', roundup(10, 3), rounddown(10, 3), round_up(9, 8), mult_frac(2 ** 40, 2 ** 20, 2 ** 50), int_sqrt(99));
      return 0;
    }`,
    ['9 0 5 2 7 2', '5 -1 1 9', '3 -3 1 6', '12 9 16 1024 9'],
  ],
  clocks: [
    `async function init() {
      await msleep(61_500);
      const ts = { tv_sec: 0, tv_nsec: 0 }, coarse = static_alloc(timespec64, 'coarse'), date = {} as tm;
      ktime_get_coarse_real_ts64(coarse);
      ktime_get_real_ts64(ts);
      time64_to_tm(ts.tv_sec, 3600, date);
      pr_info('%s\\n', JSON.stringify(date));
      const lag = timespec64_to_ns(timespec64_sub(ts, coarse));
      pr_info('%d %d %d\\n', lag > 0n && lag < jiffies_to_nsecs(1), ktime_get_seconds(), get_jiffies_64() === BigInt(jiffies()));
      pr_info('%d %s\\n', mktime64(2000, 2, 29, 1, 2, 3), JSON.stringify(ns_to_timespec64(-1n)));
      return 0;
    }`,
    [
      '{"tm_sec":1,"tm_min":1,"tm_hour":1,"tm_mday":17,"tm_mon":10,"tm_year":124,"tm_wday":0,"tm_yday":321}',
      '1 61 1',
      '951786123 {"tv_sec":-1,"tv_nsec":999999999}',
    ],
  ],
  names: [
    `function init() { pr_info('%s %s\\n', init_utsname().sysname, utsname().nodename); return 0; }`,
    ['Linux tkemu'],
  ],
  rate_limits: [
    `const limit = DEFINE_RATELIMIT_STATE('limit', HZ, 2);
    async function init() {
      const passed = (test: () => boolean) => Array.from({ length: 15 }, test).filter(Boolean).length;
      pr_info('%d %d\\n', passed(() => __ratelimit(limit)), passed(printk_ratelimit));
      for (let i = 0; i < 12; i++) {
        pr_info_ratelimited('a');
        if (i > 9) pr_info_ratelimited('b');
      }
      await msleep(1100);
      return __ratelimit(limit) ? 0 : -EINVAL;
    }`,
    ['2 10', ...'aaaaaaaaaabb', 'init: 13 callbacks suppressed'],
  ],
  growing_memory: [
    `function init() {
      let p = NULL;
      for (const size of [10, 5000, 6 << 20, 7 << 20, 8]) {
        const grown = kvrealloc(p, size, GFP_KERNEL);
        if (!grown) return -ENOMEM;
        if (!p) strscpy(grown, 'kept', 5);
        p = grown;
        pr_info('%s %d\\n', p, is_vmalloc_addr(p));
      }
      pr_info('%d %d %d\\n', __va(__pa(p)) === p, pfn_valid(virt_to_pfn(p)), pfn_valid(totalram_pages()));
      kvfree(p);
      return 0;
    }`,
    ['kept 0', 'kept 0', 'kept 1', 'kept 1', 'kept 0', '1 1 0'],
  ],
  a_page_outlives_vfree: [
    `function init() {
      const free = nr_free_pages(), p = vzalloc(2 * PAGE_SIZE);
      if (!p) return -ENOMEM;
      const page = vmalloc_to_page(p);
      u32.store(p, 7);
      get_page(page); get_page(page); put_page(page);
      vfree(p);
      pr_info('%d %d\\n', u32.load(page_address(page)), free - nr_free_pages());
      put_page(page);
      pr_info('%d\\n', free - nr_free_pages());
      return 0;
    }`,
    ['7 1', '0'],
  ],
  scanning_as_linux_does: [
    `function init() {
      const n = { value: 0 }, word = { value: '' }, text = kasprintf(GFP_KERNEL, '%s=%d', 'größe', -12);
      if (!text) return -ENOMEM;
      pr_info('%d %s %d\\n', sscanf(text, '%9[^=]=%d', word, n), word.value, n.value);
      pr_info('%d %d %d %d\\n', sscanf('', '%d', n), sscanf('+1', '%d', n), sscanf('-1', '%u', n), sscanf('b', '%1[a-c]', word));
      pr_info('%d %d\\n', sscanf('1x 7', '%*d %d', n), n.value);
      pr_info('%d %s\\n', sscanf('abcdef', '%3s', text), text);
      kfree(text);
      return 0;
    }`,
    ['2 größe -12', '0 0 0 0', '1 7', '1 abc'],
  ],
});
