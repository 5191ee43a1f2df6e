"""Files: their envelope and formats, a catalog's folder and lock, and the cache of what passed."""

from .documents import FORMAT, Document, read_document, write_document
from .folders import SHIPPED, files_in, read_record
from .locks import LOCK_SECONDS, LockError, has_locks, locked
from .verified import is_verified, note_verified
