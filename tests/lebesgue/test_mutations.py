from tests.lebesgue.mutations import ROOT, mutations


def test_every_mutation_still_fits_the_source_and_names_a_test():
    for mutation in mutations():
        source, (tests, name) = (ROOT / mutation.file).read_text("utf-8"), mutation.test.split("::")
        assert source.count(mutation.old) == 1, mutation.name
        compile(source.replace(mutation.old, mutation.new), mutation.name, "exec")
        assert f"def {name}(" in (ROOT / tests).read_text("utf-8"), mutation.name
