subdir('meta')
subdir('elements')
subdir('tool')
subdir('python')
