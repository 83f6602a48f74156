#!/bin/bash
# Runs the commands of docs/python.md in a clone, in an environment with neither NumPy nor Dask.
source "$(dirname "$0")/common.sh"
share_target release

snapshot origin
git clone --quiet "file://$scratch/origin" clone
python3 -m venv venv
source venv/bin/activate

blocks sh python.md >guide.sh
while read -r command <&3; do
    echo "$command"
    (cd clone && PIP_QUIET=1 bash -ec "$command")
    if [[ $command == "pip wheel"* ]]; then pip install --quiet clone/*.whl; fi
    same "the installed package" "$(python -c '
import slp_subseq as slp
grammar = slp.compress({"one": "naïve café"})
print(slp.__version__, *slp.Matcher(grammar, "cafe").approximate(grammar.documents[0].rule, 1)[-1])
')" "$version 6 10 1"
    pip uninstall --quiet --yes slp_subseq
done 3<guide.sh
