#!/bin/bash
# Installs from a git URL as docs/python.md says, in an environment with neither NumPy nor Dask.
source "$(dirname "$0")/common.sh"
source "$root/packaging/tests/sharing.sh"

snapshot origin
backdate_clones
git clone --quiet "file://$scratch/origin" clone
python3 -m venv venv
source venv/bin/activate

cd clone
PIP_QUIET=1 pip_sharing bash -ec "$(blocks sh python.md | grep -F 'git+')"
cd ..
same "the installed package" "$(python -c '
import slp_subseq as slp
grammar = slp.compress({"one": "naïve café"})
print(slp.__version__, *slp.Matcher(grammar, "cafe").approximate(grammar.documents[0].rule, 1)[-1])
')" "$version 6 10 1"
prints "$version" venv/bin/slp-subseq --version
prints amplicons cat venv/share/man/man1/slp-subseq.1
