def written_earlier(folder): return set()
