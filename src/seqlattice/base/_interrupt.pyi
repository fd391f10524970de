from threading import local

this_thread: local

def check_interrupt() -> None: ...
