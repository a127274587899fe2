"""What learned models share: training, weights and the selection of inputs.

`training` and `weights` import torch, which takes seconds: import them inside the function that
trains or predicts. `examples` and `schedule` do not.
"""
