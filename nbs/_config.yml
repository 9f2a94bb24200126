title: boxlit
author: the boxlit developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: ["**.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 120
  stderr_output: error  # a warning in a chapter fails the build

parse:
  myst_enable_extensions: [dollarmath]

launch_buttons:
  notebook_interface: ""
  colab_url: ""
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    directives: _ext/
    housekeeping: _ext/
  config:
    myst_heading_anchors: 3
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: "Show the code"
    nb_code_prompt_hide: "Hide the code"
    html_context:
      default_mode: auto
    html_theme_options:
      use_download_button: true
      home_page_in_toc: true
      search_bar_text: Search the book
