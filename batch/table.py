from .store.table import as_csv as as_csv
