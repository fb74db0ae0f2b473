// The other name of linux/jump_label.
export * from 'linux/jump_label';
