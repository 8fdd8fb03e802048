from deghost.book.claims import gained_claims


def given(data):
    yield from gained_claims("sfdeghost side=both", data["p"], data["given"], data["bare"], -10)


def found(data):
    yield from gained_claims("sfautodeghost side=both", data["p"], data["found"], data["bare"], -10)
