"""Which samples can be evaluated. Masks flag samples; the stored data is never changed."""
