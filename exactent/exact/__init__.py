"""The exact moments. docs/mathematics.md proves every bound; comments cite its rules by name."""
