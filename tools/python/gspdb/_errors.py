class Error(Exception):
    """What gspdb raises. `code` is the name of a C++ ErrorCode, such as "busy" or "not_found"."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)  # Both, so that it survives pickling.
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])
