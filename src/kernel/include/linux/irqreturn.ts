// Interrupt handlers, and what they answer.

/** The interrupt was not from this device. */
export const IRQ_NONE = 0;
/** The interrupt has been dealt with. */
export const IRQ_HANDLED = 1;
/** The handler's thread is to do the rest. */
export const IRQ_WAKE_THREAD = 2;

/** `IRQ_NONE`, `IRQ_HANDLED` or `IRQ_WAKE_THREAD`. */
export type irqreturn_t = number;

/** Keep the trigger that the line has, as from the device tree. */
export const IRQF_TRIGGER_NONE = 0;
/** Interrupt when a GPIO line goes high. The board's other lines have one fixed trigger, and ignore these. */
export const IRQF_TRIGGER_RISING = 0x1;
/** Interrupt when it goes low. */
export const IRQF_TRIGGER_FALLING = 0x2;
/** Interrupt for as long as it is high. */
export const IRQF_TRIGGER_HIGH = 0x4;
/** Interrupt for as long as it is low. */
export const IRQF_TRIGGER_LOW = 0x8;
/** All four. */
export const IRQF_TRIGGER_MASK = 0xf;

/** Several handlers may have the line, if each says so and has its own `dev_id`. */
export const IRQF_SHARED = 0x80;
/** The line is held back until the handler's thread has returned. */
export const IRQF_ONESHOT = 0x2000;
/** The handler runs in hard interrupt context even with CONFIG_PREEMPT_RT. */
export const IRQF_NO_THREAD = 0x10000;
/** Interrupt lines are numbered from 0 up to this. */
export const NR_IRQS = 256;

/** `IRQ_HANDLED` if the argument is true, and else `IRQ_NONE`. */
export function IRQ_RETVAL(is_handled: unknown): irqreturn_t {
  return is_handled ? IRQ_HANDLED : IRQ_NONE;
}
