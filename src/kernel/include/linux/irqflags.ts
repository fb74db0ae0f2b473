// Turning this CPU's interrupts off and on.
export {
  irqs_disabled,
  local_irq_disable,
  local_irq_enable,
  local_irq_restore,
  local_irq_save,
} from '../../irq/mask';
