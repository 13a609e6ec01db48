title: Extreme Quantiles of Heavy-Tailed Data
author: the heavytail authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, dist, "**.ipynb_checkpoints"]

# For plain `jupyter-book build .`. `heavytail build` executes the pages itself and turns this off.
execute:
  execute_notebooks: cache
  timeout: -1
  stderr_output: warn

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, smartquotes]

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""
  colab_url: ""

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - heavytail_lib.app._building.sphinx_extension
    - heavytail_lib.app._building.navigation
    - heavytail_lib.app._building.explorable_assets
    - heavytail_lib.app._building.table_files
    - heavytail_lib.app._building.search_index
  config:
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [heavytail.css]
    html_js_files: [download.js, folds.js, scrolling.js, verdicts.js]
    html_context: {default_mode: auto}
    autodoc_typehints: none
    autodoc_member_order: bysource
    add_module_names: false
    default_role: code
    math_numfig: true
    myst_heading_anchors: 3
    nb_merge_streams: true
    numfig_format: {figure: Figure %s, table: Table %s}
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    nb_output_stderr: warn
    nb_execution_raise_on_error: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    toc_object_entries_show_parents: hide
