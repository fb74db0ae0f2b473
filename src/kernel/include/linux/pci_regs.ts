// The offsets and flags of PCI configuration space. linux/pci re-exports them.

/** The bytes of configuration space. */
export const PCI_CFG_SPACE_SIZE = 256;
/** The bytes of the standard header, after which the registers are the device's own. */
export const PCI_STD_HEADER_SIZEOF = 64;
/** How many BARs a device can have. */
export const PCI_STD_NUM_BARS = 6;

/** 16 bits. */
export const PCI_VENDOR_ID = 0x00;
/** 16 bits. */
export const PCI_DEVICE_ID = 0x02;
/** 16 bits: the `PCI_COMMAND_` flags. */
export const PCI_COMMAND = 0x04;
/** The device answers at its I/O ports. */
export const PCI_COMMAND_IO = 0x01;
/** The device answers at its memory BARs. */
export const PCI_COMMAND_MEMORY = 0x02;
/** The device may start transfers. */
export const PCI_COMMAND_MASTER = 0x04;
/** The device acts on parity errors. */
export const PCI_COMMAND_PARITY = 0x40;
/** The device may signal system errors. */
export const PCI_COMMAND_SERR = 0x100;
/** The device must not raise its interrupt line. */
export const PCI_COMMAND_INTX_DISABLE = 0x400;
/** 16 bits. */
export const PCI_STATUS = 0x06;
/** 32 bits: the class above the revision. */
export const PCI_CLASS_REVISION = 0x08;
/** 8 bits. */
export const PCI_REVISION_ID = 0x08;
/** 8 bits: the programming interface. */
export const PCI_CLASS_PROG = 0x09;
/** 16 bits: the base class and the subclass. */
export const PCI_CLASS_DEVICE = 0x0a;
/** 8 bits. */
export const PCI_CACHE_LINE_SIZE = 0x0c;
/** 8 bits. */
export const PCI_LATENCY_TIMER = 0x0d;
/** 8 bits. */
export const PCI_HEADER_TYPE = 0x0e;
/** 32 bits: the first BAR. The other five follow it. */
export const PCI_BASE_ADDRESS_0 = 0x10;
/** 16 bits. */
export const PCI_SUBSYSTEM_VENDOR_ID = 0x2c;
/** 16 bits. */
export const PCI_SUBSYSTEM_ID = 0x2e;
/** 8 bits. */
export const PCI_INTERRUPT_LINE = 0x3c;
/** 8 bits: 1 for INTA. */
export const PCI_INTERRUPT_PIN = 0x3d;
