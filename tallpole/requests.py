from tallpole.planning.requests import thread_count

__all__ = ["thread_count"]
