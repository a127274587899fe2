"""Which samples can be judged. Masks flag samples; the stored data is never changed."""
