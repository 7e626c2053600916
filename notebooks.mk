# The notebook paper. The Makefile defines PYTHON, VENV and the stamps that install extras.

NOTEBOOKS ?= $(sort $(wildcard notebooks/*.ipynb))

.PHONY: lab paper notebooks

# JUPYTER_PATH puts this environment's "python3" kernel ahead of any that the user has installed.
lab: $(VENV)/.test $(VENV)/.lab ## Open the notebooks in JupyterLab
	JUPYTER_PATH="$(abspath $(VENV))/share/jupyter" $(PYTHON) -m jupyterlab \
		--ip=127.0.0.1 --notebook-dir=notebooks --LabApp.default_url=/lab/tree/01-problem.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(LAB_OPTIONS)

paper: $(VENV)/.test ## Build the notebooks into build/paper/index.html
	$(PYTHON) tools/build_paper.py notebooks build/paper

notebooks: $(VENV)/.test ## Run the notebooks again and store their outputs
	$(PYTHON) tools/refresh_notebooks.py $(NOTEBOOKS)
