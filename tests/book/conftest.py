from browser import book, phone

__all__ = ["book", "phone"]
