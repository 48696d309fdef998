"""A store whose transactions read from snapshots. Of two that write one key, the first to commit wins."""


class Transaction:
    def __init__(self, start):
        self.start, self.writes = start, {}


class Target:
    def __init__(self):
        self.clock, self.versions, self.open = 0, {}, []

    def begin(self):
        self.open.append(Transaction(self.clock))
        return self.open[-1]

    def write(self, transaction, key, value):
        transaction.writes[key] = value

    def read(self, transaction, key):
        if key in transaction.writes:
            return transaction.writes[key]
        visible = [value for time, value in self.versions.get(key, []) if time <= transaction.start]
        return visible[-1] if visible else None

    def abort(self, transaction):
        self.open.remove(transaction)

    def commit(self, transaction):
        self.open.remove(transaction)
        for key in transaction.writes:
            if key in self.versions and self.versions[key][-1][0] > transaction.start:
                return False
        self.clock = self.clock + 1
        oldest = min([each.start for each in self.open], default=self.clock)
        for key, value in transaction.writes.items():
            versions = self.versions.setdefault(key, [])
            versions.append((self.clock, value))
            while len(versions) > 1 and versions[1][0] <= oldest:
                del versions[0]
        return True

    def latest(self):
        return {key: versions[-1][1] for key, versions in self.versions.items()}
