"""`vanecycle run`: one solve. Its result is `cases.result.Result`."""
