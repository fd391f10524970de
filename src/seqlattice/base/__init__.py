"""What every other package needs: errors, text, interrupts and memory for compiled loops."""
