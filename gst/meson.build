subdir('meta')
subdir('elements')
