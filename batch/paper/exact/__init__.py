"""The figures of finite sets, which are solved exactly."""
