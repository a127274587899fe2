"""What the neural networks share.

`training` and `weights` import torch, which takes seconds: import them inside the function that
trains or predicts. `examples` and `schedule` do not.
"""
